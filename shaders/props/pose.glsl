// A vertex of an animated model in one pose, as render/props/pose_texture.py stores it.

uniform sampler2DArray u_poses;
uniform int u_first_vertex;  // of this part, among those of the whole model

void read_pose(int first_row, out vec3 position, out vec3 normal) {
    int vertex = u_first_vertex + gl_VertexID, width = textureSize(u_poses, 0).x;
    vec4 texel = texelFetch(u_poses, ivec3(vertex % width, first_row + vertex / width, 0), 0);
    position = texel.xyz;
    normal = vec3((ivec3(int(texel.w)) >> ivec3(0, 8, 16)) & 255) / 127.0 - 1.0;
}
