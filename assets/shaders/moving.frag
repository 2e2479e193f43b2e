#ifdef LIVE_SHADOWS
#include "lighting.glsl"
#include "sunlight.glsl"
in vec3 position, normal, shade;
#else
uniform vec4 base;
in vec3 colour;
#endif
uniform sampler2DShadow still_depth;
uniform vec2 pixel;
out vec4 result;

void main() {
#ifdef LIVE_SHADOWS
    vec3 n = normalize(normal);
    vec3 colour = displayed(lit(shade, position, n, mix(0.25, 1.0, sunlight(position, n)), 1.0));
#endif
    result = vec4(clamp(colour, 0.0, 1.0), 1.0) * base.a;
#ifndef IN_FRONT
    result *= texture(still_depth, vec3(gl_FragCoord.xy * pixel, gl_FragCoord.z));
#endif
}
