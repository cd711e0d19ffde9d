#version 330 core
// What shows until a slow World has some land.

out vec4 result;

void main() {
    result = vec4(0.72, 0.78, 0.86, 1.0);
}
