// Nine filtered taps, each between texels, which together make a bell five texels wide.
uniform sampler2D source;
uniform vec2 step;
in vec2 uv;
out float result;

void main() {
    result = 0.0;
    for (int x = -1; x <= 1; x++)
        for (int y = -1; y <= 1; y++)
            result += texture(source, uv + 1.4 * vec2(x, y) * step).r / 9.0;
}
