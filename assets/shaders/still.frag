#include "lighting.glsl"
#include "sunlight.glsl"
uniform sampler2D occlusion;
uniform vec2 pixel;
uniform float grain;
in vec3 position, normal, shade;
out vec4 result;

float hash(vec2 cell) {
    vec3 p = fract(cell.xyx * 0.1031);
    p += dot(p, p.yzx + 33.33);
    return fract((p.x + p.y) * p.z);
}

float noise(vec2 p) {
    vec2 cell = floor(p), t = smoothstep(0.0, 1.0, fract(p));
    return mix(mix(hash(cell), hash(cell + vec2(1, 0)), t.x), mix(hash(cell + vec2(0, 1)), hash(cell + 1.0), t.x), t.y);
}

// Growth rings and fibres that run from left to right.
vec3 wood(vec3 p) {
    vec2 at = vec2(p.x + 7.0 * base.r, p.z + p.y);
    float rings = noise(at * vec2(1.3, 9.0)) * 7.0 + at.y * 34.0;
    float figure = smoothstep(0.25, 1.0, abs(fract(rings) * 2.0 - 1.0)) * (1.0 - smoothstep(0.2, 0.6, fwidth(rings)));
    float fibres = (noise(at * vec2(7.0, 330.0)) - 0.5) * (1.0 - smoothstep(0.5, 1.5, fwidth(at.y * 330.0)));
    return 1.04 - (figure * 0.6 + fibres * 0.6 + noise(at * vec2(1.0, 22.0)) * 0.5) * vec3(0.12, 0.16, 0.2);
}

void main() {
    vec3 n = normalize(normal);
    vec3 paint = shade;
    if (grain > 0.0) paint *= wood(position);
    float open = texture(occlusion, gl_FragCoord.xy * pixel).r;
    // Light that has bounced into a corner has taken on the colour of what is there.
    paint *= mix(sqrt(base.rgb * paint), vec3(1.0), 0.5 + 0.5 * open);
    vec3 light = lit(paint, position, n, sunlight(position, n) * mix(0.55, 1.0, open), open);
    result = vec4(displayed(light), 1.0) * base.a;
}
