#version 330 core
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec3 color;
layout(location = 3) in vec2 uv;
layout(location = 4) in mat4x3 place;
layout(location = 8) in float selected;

uniform mat4 world_to_clip;

out Point { vec3 position; vec3 normal; vec3 color; vec2 uv; float selected; } point;

void main() {
    // The cofactors turn a normal as the inverse transpose does, but for its length.
    mat3 turn = mat3(cross(place[1], place[2]), cross(place[2], place[0]), cross(place[0], place[1]));
    point.position = place * vec4(position, 1.0);
    point.normal = turn * normal;
    point.color = color;
    point.uv = uv;
    point.selected = selected;
    gl_Position = world_to_clip * vec4(point.position, 1.0);
}
