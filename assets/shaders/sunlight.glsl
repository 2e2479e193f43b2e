#include "spiral.glsl"
uniform sampler2DShadow shadow_map;
uniform mat4 to_shadow;
uniform float penumbra_m, shadow_radius_m;

// How much of the key light reaches a point. The taps lie in the surface's plane, so it cannot shade itself.
float sunlight(vec3 position, vec3 n) {
    vec3 across = normalize(cross(n, abs(n.y) < 0.9 ? vec3(0.0, 1.0, 0.0) : vec3(1.0, 0.0, 0.0)));
    vec3 centre = (to_shadow * vec4(position + n * shadow_radius_m * 0.002, 1.0)).xyz * 0.5 + 0.5;
    if (any(greaterThan(abs(centre - 0.5), vec3(0.5)))) return 1.0;
    mat2x3 plane = mat3(to_shadow) * mat2x3(across, cross(n, across)) * pixel_turn() * (0.5 * penumbra_m);
    float sum = 0.0;
    for (int i = 0; i < 12; i++) sum += texture(shadow_map, centre + plane * spiral(i, 12));
    return sum / 12.0;
}
