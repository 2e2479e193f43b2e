// Flattens a model onto its ground: straight down for the first instance, along the key light for the second.
#include "skin.glsl"
uniform vec3 to_light;
uniform float ground_m, strength;
out float darkness;
out vec4 clip;

void main() {
    vec3 position = (skin() * vec4(in_position, 1.0)).xyz;
    float height = position.y - ground_m;
    if (gl_InstanceID == 0) {
        darkness = 1.0 / (1.0 + 35.0 * max(height, 0.0)) * (1.0 - smoothstep(0.02, 0.09, height));
    } else {
        darkness = 0.66 / (1.0 + 2.5 * max(height, 0.0));
        position -= to_light / max(to_light.y, 0.2) * height;
    }
    darkness *= strength;
    gl_Position = clip = to_clip * vec4(position.x, ground_m, position.z, 1.0);
}
