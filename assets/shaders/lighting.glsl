// The one look of everything, still or moving: a soft key light, ambient from above and below, and a sheen.
uniform vec3 eye, to_light, sun, sky, ground, emission;
uniform vec4 base;
uniform float roughness, flesh;

vec3 lit(vec3 paint, vec3 position, vec3 n, float sunlit, float open) {
    vec3 to_eye = normalize(eye - position);
    float facing = dot(n, to_light);
    float key = max(facing + 0.2, 0.0) / 1.2 * sunlit;  // wrapped a little, as on clay or skin
    vec3 ambient = mix(ground, sky, n.y * 0.5 + 0.5) * open;

    float gloss = 1.0 - roughness;
    float towards = max(dot(n, normalize(to_light + to_eye)), 0.0);
    float sharpness = 4.0 + 200.0 * gloss * gloss * gloss;
    float highlight = towards / (sharpness - sharpness * towards + towards);  // Schlick's stand-in for a power
    float rim = 1.0 - clamp(dot(n, to_eye), 0.0, 1.0);
    // Skin reddens where it turns from the eye or the light, which also tells one finger from the next.
    paint *= 1.0 - flesh * (rim * vec3(0.30, 0.44, 0.46) + (1.0 - key) * vec3(0.0, 0.08, 0.10));
    rim *= rim * rim;

    vec3 light = base.rgb * paint * (sun * key + ambient * (1.0 + 0.45 * rim))
               + sun * (highlight * highlight * gloss * gloss * 0.7 * key) + ambient * (rim * gloss * 0.25);
    return light + emission * paint;
}

// Bright light rolls off instead of clipping; then a close fit to the sRGB curve, without a power.
vec3 displayed(vec3 light) {
    light = max(light, 0.0);
    vec3 over = max(light - 0.6, 0.0);
    light += over / (1.0 + 2.2 * over) - over;
    vec3 root = sqrt(light);
    return root * (1.14 - 0.14 * root);
}
