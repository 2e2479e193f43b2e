#include "unproject.glsl"
uniform float ground_m;
in float darkness;
in vec4 clip;
out float result;

void main() {
    // No shadow beyond the edge of the table, nor on what stands in front of it.
    float off_ground_m = abs(still_point(clip.xy / clip.w * 0.5 + 0.5).y - ground_m);
    result = darkness * (1.0 - smoothstep(0.02, 0.04, off_ground_m));
}
