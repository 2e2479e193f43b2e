// Ambient occlusion of the backdrop, from its depth.
#include "unproject.glsl"
#include "spiral.glsl"
uniform mat4 to_clip;
uniform vec2 pixel;
uniform float reach_m;
in vec2 uv;
out float result;

void main() {
    vec3 point = still_point(uv);
    vec3 n = still_normal(uv, point, 1.5 * pixel);
    float focal = length(vec3(to_clip[0].y, to_clip[1].y, to_clip[2].y));
    float reach = min(0.5 * focal * reach_m / (to_clip * vec4(point, 1.0)).w, 0.12);
    mat2 turn = pixel_turn();
    float hidden = 0.0;
    for (int i = 0; i < 16; i++) {
        vec2 tap = turn * spiral(i, 16);
        vec3 to_other = still_point(uv + tap * length(tap) * reach * vec2(pixel.x / pixel.y, 1.0)) - point;
        float span = length(to_other) + 1e-5;
        hidden += max(dot(n, to_other) / span - 0.12, 0.0) * (1.0 - smoothstep(0.6 * reach_m, 1.8 * reach_m, span));
    }
    result = 1.0 / (1.0 + 0.22 * hidden);
}
