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

float window_depth() {
    return whole_number() / 16777215.0;
}
