uniform mat4 bones[48];  // engine.model.MAX_BONES
uniform mat4 to_clip;
in vec3 in_position;
in vec4 in_joints;
in vec4 in_weights;

mat4 skin() {
    mat4 matrix = bones[int(in_joints.x)] * in_weights.x;
    if (in_weights.x < 1.0)
        matrix += bones[int(in_joints.y)] * in_weights.y + bones[int(in_joints.z)] * in_weights.z
                + bones[int(in_joints.w)] * in_weights.w;
    return matrix;
}
