// The i-th of `count` points spread evenly over the unit disc.
vec2 spiral(int i, int count) {
    float angle = 2.39996 * float(i);
    return sqrt((float(i) + 0.5) / float(count)) * vec2(cos(angle), sin(angle));
}

// A turn that differs from pixel to pixel, which trades bands for a grain too fine to see.
mat2 pixel_turn() {
    float angle = 6.28319 * fract(52.98292 * fract(dot(gl_FragCoord.xy, vec2(0.06711056, 0.00583715))));
    return mat2(cos(angle), sin(angle), -sin(angle), cos(angle));
}
