// One of PANEL, RING, LINE and MASK is defined. Lengths are in pixels.
uniform vec4 colour, shape;
uniform vec2 style;
uniform sampler2D mask;
in vec2 uv;
out vec4 result;

float coverage() {
    vec2 p = gl_FragCoord.xy - shape.xy;
#if defined(PANEL)  // shape: centre, half size; style: corner radius, width of the edge
    vec2 q = abs(p) - shape.zw + style.x;
    return 1.0 - smoothstep(-0.5, 0.5, (length(max(q, 0.0)) + min(max(q.x, q.y), 0.0) - style.x) / style.y);
#elif defined(RING)  // shape: centre, radius, half thickness; style: sine and cosine of half the arc
    p = vec2(abs(p.x * style.y - p.y * style.x), dot(p, style));
    float gap = style.y * p.x > style.x * p.y ? distance(p, style * shape.z) : abs(length(p) - shape.z);
    return clamp(0.5 + shape.w - gap, 0.0, 1.0);
#elif defined(LINE)  // shape: the two ends; style: half thickness
    vec2 along = shape.zw - shape.xy;
    float gap = distance(p, along * clamp(dot(p, along) / max(dot(along, along), 1e-6), 0.0, 1.0));
    return clamp(0.5 + style.x - gap, 0.0, 1.0);
#else
    return texture(mask, uv).r;
#endif
}

void main() {
    result = vec4(colour.rgb, 1.0) * (colour.a * coverage());
}
