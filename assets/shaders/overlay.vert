uniform vec4 rect;
uniform vec2 pixel;
out vec2 uv;

void main() {
    vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1);
    uv = vec2(corner.x, 1.0 - corner.y);
    gl_Position = vec4(mix(rect.xy, rect.zw, corner) * pixel * 2.0 - 1.0, 0.0, 1.0);
}
