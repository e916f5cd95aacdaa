// Distance from the eye: black at the front of the scene and white at its back.

uniform float at_far, to_near;  // the far plane's window depth, and the near one's less that
uniform float near, far, perspective;
uniform float black_at, white_at;

void main() {
    // Measured from the far plane, where reversed Z keeps its digits.
    float share = clamp((window_depth() - at_far) / to_near, 0.0, 1.0);
    float ahead = perspective > 0.5
        ? near * far / mix(near, far, share)
        : mix(far, near, share);
    gl_FragColor = vec4(vec3((ahead - black_at) / (white_at - black_at)), 1.0);
}
