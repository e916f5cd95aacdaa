// Differing pixels over a dimmed picture. Alpha holds the kind, from viewer/analysis/difference.py.

uniform vec4 kind_colors[5];  // but for kind 0, which is no difference

void main() {
    int kind = int(texel().a * 255.0 + 0.5);
    gl_FragColor = vec4(vec3(0.45 * dot(texel().rgb, vec3(0.299, 0.587, 0.114))), 1.0);
    for (int k = 1; k < 5; k++)
        if (kind == k) gl_FragColor = kind_colors[k];
}
