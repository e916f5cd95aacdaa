#version 120
// Put before every view's fragment shader.

uniform sampler2D picture;

vec4 texel() {
    return texture2D(picture, gl_TexCoord[0].xy);
}

// OpenGL 2.1 has no integer or float textures, so whole numbers arrive as bytes, lowest first.
vec3 bytes() {
    return floor(texel().rgb * 255.0 + 0.5);
}

float whole_number() {
    return dot(bytes(), vec3(1.0, 256.0, 65536.0));
}

// A depth arrives as the four bytes of its float, as reversed Z needs the small ones whole.
float window_depth() {
    vec3 low = bytes();
    float exponent = 2.0 * mod(floor(texel().a * 255.0 + 0.5), 128.0) + floor(low.z / 128.0);
    float digits = dot(vec3(low.xy, 128.0 + mod(low.z, 128.0)), vec3(1.0, 256.0, 65536.0));
    return exponent < 32.0 ? 0.0 : digits * exp2(exponent - 150.0);
}
