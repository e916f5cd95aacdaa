// A colour for each polygon. Irrational steps keep neighbouring numbers far apart in colour.

void main() {
    vec3 id = bytes();
    vec3 color = fract(
        id.x * vec3(0.8192, 0.6710, 0.5497)
        + id.y * vec3(0.3107, 0.7549, 0.1273)
        + id.z * vec3(0.5698, 0.2361, 0.4142)
    );
    bool background = texel().a > 0.5;  // -1 has every bit set
    gl_FragColor = vec4(background ? vec3(0.0) : 0.2 + 0.8 * color, 1.0);
}
