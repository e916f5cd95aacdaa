// The depth buffer as it is stored: 0 is black and 1 is white.

void main() {
    gl_FragColor = vec4(vec3(window_depth()), 1.0);
}
