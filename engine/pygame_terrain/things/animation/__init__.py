"""How nodes, skins, morphs and clips give a glTF model its shape at each moment."""
