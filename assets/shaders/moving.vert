// Without a graphics card, light is worked out for each vertex, which is a third cheaper.
#include "skin.glsl"
#include "lighting.glsl"
in vec3 in_normal;
in vec3 in_colour;
out vec3 colour;

void main() {
    mat4 matrix = skin();
    vec4 position = matrix * vec4(in_position, 1.0);
    colour = displayed(lit(in_colour, position.xyz, normalize(mat3(matrix) * in_normal), 1.0, 1.0));
    gl_Position = to_clip * position;
}
