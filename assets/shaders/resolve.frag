#include "samples.glsl"
out vec4 result;

void main() {
    result = layer_colour();
}
