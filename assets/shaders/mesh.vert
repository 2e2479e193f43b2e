#include "skin.glsl"
in vec3 in_normal;
in vec3 in_colour;
out vec3 position;
out vec3 normal;
out vec3 shade;

void main() {
    mat4 matrix = skin();
    position = (matrix * vec4(in_position, 1.0)).xyz;
    normal = mat3(matrix) * in_normal;
    shade = in_colour;
    gl_Position = to_clip * vec4(position, 1.0);
}
