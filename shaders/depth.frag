// The depth buffer as it is stored. The nearer end of the range is black, whichever value is less.

uniform float black_at, white_at;

void main() {
    gl_FragColor = vec4(vec3((window_depth() - black_at) / (white_at - black_at)), 1.0);
}
