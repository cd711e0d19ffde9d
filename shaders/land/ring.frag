#version 330 core
// A brush's outline, two pixels wide, round a faint disc.

in vec2 v_radii;

out vec4 result;

void main() {
    float beyond = length(v_radii) - 1.0;
    float line = clamp(2.0 - abs(beyond) / max(fwidth(beyond), 1e-20), 0.0, 1.0);
    result = vec4(1.0, 0.93, 0.6, 1.0) * max(line, beyond < 0.0 ? 0.1 : 0.0);
}
