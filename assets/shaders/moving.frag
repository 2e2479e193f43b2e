#include "lighting.glsl"
#ifdef LIVE_SHADOWS
#include "sunlight.glsl"
#endif
uniform sampler2DShadow still_depth;
uniform vec2 pixel;
in vec3 position, normal, shade;
out vec4 result;

void main() {
    vec3 n = normalize(normal);
#ifdef LIVE_SHADOWS
    float sunlit = mix(0.25, 1.0, sunlight(position, n));
#else
    float sunlit = 1.0;
#endif
    float in_front = texture(still_depth, vec3(gl_FragCoord.xy * pixel, gl_FragCoord.z));
    result = vec4(displayed(lit(shade, position, n, sunlit, 1.0)), 1.0) * (base.a * in_front);
}
