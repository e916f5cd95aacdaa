// Distance from the eye: black at the front of the scene and white at its back.

uniform float range_start, range_size;  // glDepthRange
uniform float near, far, perspective;
uniform float black_at, white_at;

void main() {
    float depth = clamp((window_depth() - range_start) / range_size, 0.0, 1.0);
    float ahead = perspective > 0.5
        ? near * far / mix(far, near, depth)
        : mix(near, far, depth);
    gl_FragColor = vec4(vec3((ahead - black_at) / (white_at - black_at)), 1.0);
}
