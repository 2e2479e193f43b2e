// The backdrop's last step: the distance goes out of focus and the corners darken, so the eye stays on the task.
#include "unproject.glsl"
#include "spiral.glsl"
uniform sampler2D source;
uniform vec3 eye;
uniform vec2 pixel;
uniform float focus_m;
in vec2 uv;
out vec4 result;

float defocus(vec2 at) {
    return max(1.0 - focus_m / distance(still_point(at), eye), 0.0);
}

void main() {
    vec3 colour = texture(source, uv).rgb;
    float blur = defocus(uv);
    if (blur > 0.0) {
        vec2 reach = 0.0055 * blur * vec2(pixel.x / pixel.y, 1.0);
        for (int i = 0; i < 11; i++) colour += textureLod(source, uv + reach * spiral(i, 11), 0.0).rgb;
        colour /= 12.0;
    }
    vec2 off_centre = uv - 0.5;
    colour *= 1.0 - dot(off_centre, off_centre) * vec3(0.26, 0.32, 0.36);
    result = vec4(colour + pixel_turn()[0].x / 400.0, 1.0);  // the dither keeps walls free of bands
}
