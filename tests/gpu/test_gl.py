from OpenGL import GL

from pygame_terrain.gpu import gl


def test_the_constants_are_pyopengls():
    ours = {name: value for name, value in vars(gl).items() if name.isupper() and name[0] != "_"}
    assert "BLEND" in ours
    assert ours == {name: getattr(GL, f"GL_{name}") for name in ours}
