// Differing pixels over a dimmed picture. Alpha holds the kind, from viewer/analysis/difference.py.

const float EDGE = 1.0, TIE = 2.0, COLOR = 3.0, WRONG = 4.0;

void main() {
    float kind = floor(texel().a * 255.0 + 0.5);
    vec3 color = vec3(0.45 * dot(texel().rgb, vec3(0.299, 0.587, 0.114)));
    if (kind == EDGE || kind == TIE) color = vec3(0.15, 0.55, 1.0);
    if (kind == COLOR) color = vec3(0.96, 0.66, 0.86);
    if (kind == WRONG) color = vec3(1.0, 0.45, 0.05);
    gl_FragColor = vec4(color, 1.0);
}
