// The work done for each pixel, on a logarithmic scale that grows steadily lighter.

uniform float most;

void main() {
    float heat = log(1.0 + whole_number()) / log(1.0 + most);
    vec3 color = mix(vec3(0.0), vec3(0.22, 0.10, 0.55), clamp(4.0 * heat, 0.0, 1.0));
    color = mix(color, vec3(0.75, 0.22, 0.45), clamp(4.0 * heat - 1.0, 0.0, 1.0));
    color = mix(color, vec3(0.98, 0.56, 0.10), clamp(4.0 * heat - 2.0, 0.0, 1.0));
    color = mix(color, vec3(1.00, 1.00, 0.75), clamp(4.0 * heat - 3.0, 0.0, 1.0));
    gl_FragColor = vec4(color, 1.0);
}
