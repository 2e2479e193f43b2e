// The layer's colour at this pixel. Hardware without four samples a pixel is older than OpenGL 3.3.
uniform sampler2DMS layer;

vec4 layer_colour() {
    ivec2 at = ivec2(gl_FragCoord.xy);
    return 0.25 * (texelFetch(layer, at, 0) + texelFetch(layer, at, 1) + texelFetch(layer, at, 2) + texelFetch(layer, at, 3));
}
