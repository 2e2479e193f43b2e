// Dear ImGui's triangles, in points from the top left.
uniform vec2 canvas;
in vec2 position;
in vec2 coordinate;
in vec4 colour;
out vec2 uv;
out vec4 tint;

void main() {
    uv = coordinate;
    tint = colour;
    gl_Position = vec4((position / canvas * 2.0 - 1.0) * vec2(1.0, -1.0), 0.0, 1.0);
}
