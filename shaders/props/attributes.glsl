// A vertex of a model's part, as render/props/geometry.py lays it out.

in vec3 a_position;
in vec3 a_normal;
in vec4 a_color;
in vec2 a_uv;
