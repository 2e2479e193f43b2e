uniform sampler2D still_depth;
uniform mat4 from_clip;

// The point of the backdrop that is seen at a place on the screen.
vec3 still_point(vec2 at) {
    ivec2 size = textureSize(still_depth, 0);
    ivec2 texel = clamp(ivec2(at * vec2(size)), ivec2(0), size - 1);
    vec3 screen = vec3((vec2(texel) + 0.5) / vec2(size), texelFetch(still_depth, texel, 0).r);
    vec4 point = from_clip * vec4(screen * 2.0 - 1.0, 1.0);
    return point.xyz / point.w;
}

// Its normal, from whichever neighbours lie on the same surface.
vec3 still_normal(vec2 at, vec3 point, vec2 pixel) {
    vec3 right = still_point(at + vec2(pixel.x, 0.0)) - point, left = point - still_point(at - vec2(pixel.x, 0.0));
    vec3 up = still_point(at + vec2(0.0, pixel.y)) - point, down = point - still_point(at - vec2(0.0, pixel.y));
    bool use_right = at.x < pixel.x || (dot(right, right) < dot(left, left) && at.x < 1.0 - pixel.x);
    bool use_up = at.y < pixel.y || (dot(up, up) < dot(down, down) && at.y < 1.0 - pixel.y);
    return normalize(cross(use_right ? right : left, use_up ? up : down));
}
