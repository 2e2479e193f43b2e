// Backdrop, then shadows, then the layer of moving things.
#ifdef MULTISAMPLED
#include "samples.glsl"
#else
uniform sampler2D layer;
vec4 layer_colour() { return texelFetch(layer, ivec2(gl_FragCoord.xy), 0); }
#endif
#ifdef LIVE_SHADOWS
#include "unproject.glsl"
#include "sunlight.glsl"
uniform vec2 pixel;
#endif
uniform sampler2D backdrop, shadows;
in vec2 uv;
out vec4 result;

void main() {
    float darkness = texture(shadows, uv).r;
#ifdef LIVE_SHADOWS
    vec3 point = still_point(uv);
    darkness = 1.0 - (1.0 - 0.8 * darkness) * mix(0.42, 1.0, sunlight(point, still_normal(uv, point, pixel)));
#endif
    vec3 behind = texture(backdrop, uv).rgb * (1.0 - darkness * vec3(0.46, 0.50, 0.48));
    vec4 front = layer_colour();
    result = vec4(behind * (1.0 - front.a) + front.rgb, 1.0);
}
