uniform sampler2D source;
in vec2 uv;
in vec4 tint;
out vec4 result;

void main() {
    vec4 colour = tint * texture(source, uv);
    result = vec4(colour.rgb * colour.a, colour.a);
}
