#version 330 core
in Point { vec3 position; vec3 normal; vec3 color; vec2 uv; float selected; } point;

uniform mat4 camera;
// The middle of the grid, and how far from that it fades.
uniform vec4 fade;
// Roughness, metallic and specular.
uniform vec3 finish;
// 0 faces, 1 faces with a tile, 2 edges over faces, 3 edges alone, 4 the grid.
uniform int mode;
uniform sampler2D tile;

out vec4 result;

const vec3 ACCENT = vec3(1.0, 0.37, 0.05);

// Two lights that move with the camera, and a sky.
vec3 shade() {
    vec3 base = mode == 1 ? point.color * texture(tile, point.uv).rgb : point.color;
    vec3 eye = normalize(camera[3].xyz - point.position);
    vec3 normal = normalize(point.normal);
    // Both sides are lit: the normal is flipped to the side of the face that is seen.
    normal *= dot(normal, cross(dFdx(point.position), dFdy(point.position))) < 0.0 ? -1.0 : 1.0;
    vec3 key = mat3(camera) * normalize(vec3(-0.45, 0.6, 0.66));
    vec3 fill = mat3(camera) * normalize(vec3(0.8, -0.1, 0.3));
    vec3 light = vec3(0.80, 0.77, 0.72) * max(dot(normal, key), 0.0) + vec3(0.14, 0.17, 0.22) * max(dot(normal, fill), 0.0)
        + mix(0.06, 0.22, 0.5 + 0.5 * normal.y);
    // A Blinn-Phong highlight, with its exponent from the roughness.
    float power = 2.0 / pow(max(finish.x, 0.25), 4.0);
    float gloss = pow(max(dot(normal, normalize(key + eye)), 0.0), power) * (power + 2.0) / 16.0;
    float sky = mix(0.08, 0.6, smoothstep(-0.2 - finish.x, 0.3 + finish.x, reflect(-eye, normal).y));
    vec3 plain = base * light + 0.04 * finish.z * (gloss + sky);
    vec3 color = mix(plain, base * (sky + 0.25 * light + min(gloss, 1.5)), finish.y);
    // A selected object has a rim in the accent colour.
    return mix(color, ACCENT, 0.75 * point.selected * pow(1.0 - abs(dot(normal, eye)), 4.0));
}

void main() {
    vec4 color = vec4(point.color, 0.45 * (1.0 - smoothstep(0.2, 1.0, distance(point.position, fade.xyz) / fade.w)));
    if (mode < 2) {
        color = vec4(shade(), 1.0);
    } else if (mode < 4) {
        color = point.selected > 0.5 ? vec4(ACCENT, 0.8) : mode == 2 ? vec4(0.0, 0.0, 0.0, 0.55) : vec4(0.5, 0.55, 0.62, 1.0);
    }
    // egui blends in gamma space, with premultiplied alpha.
    result = vec4(pow(clamp(color.rgb, 0.0, 1.0), vec3(1.0 / 2.2)) * color.a, color.a);
}
