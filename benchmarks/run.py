"""Measure pygame-terrain beside its peers, and print a Markdown table."""

import argparse
import os
import platform
import sys

os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
try:
    import animation
    import baking
    import filters
    import frames
    import games_thread
    import generators
    import lights_and_decals
    import marking
    import props
    import pygame_terrain as pt
    import queries
    import real_land
    import regions
    import rivers
    import water_frames
    from measuring import Row, Scale
except ModuleNotFoundError as error:
    sys.exit(f'{error.name} is not installed: run `python -m pip install ".[bench]"`')

GROUPS = {
    "generators": generators.beside_loops,
    "noise": generators.beside_fastnoise,
    "worlds": generators.worlds,
    "rivers": rivers.on_a_map,
    "world-rivers": rivers.on_a_world,
    "filters": filters.beside_peers,
    "hard-filters": filters.hard_cases,
    "live-filters": filters.on_the_games_thread,
    "queries": filters.queries,
    "rays": queries.rays,
    "paths": queries.paths,
    "panda": frames.beside_panda,
    "games-thread": games_thread.beside_panda,
    "water-frames": water_frames.on_the_games_thread,
    "views": games_thread.two_views,
    "regions": regions.on_the_games_thread,
    "frontier": regions.opening,
    "region-queries": regions.in_queries,
    "layers": games_thread.layers,
    "surfaces": frames.to_a_surface,
    "world-flight": frames.over_a_world,
    "large-frames": frames.large_maps,
    "props": props.on_the_games_thread,
    "animation": animation.on_the_games_thread,
    "lights-and-decals": lights_and_decals.on_the_games_thread,
    "lights-in-software": lights_and_decals.in_software,
    "foliage": props.in_software,
    "stalls": frames.stalls,
    "large-maps": generators.large_maps,
    "marks": marking.marks,
    "baking": baking.per_square_kilometre,
    "real-land": real_land.first_frame,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=GROUPS, default=list(GROUPS))
    parser.add_argument("--tiny", action="store_true", help="only check that it all runs")
    options = parser.parse_args()
    scale = Scale(shrink=8, rounds=1) if options.tiny else Scale(shrink=1, rounds=7)
    with pt.Terrain(pt.generate(2), offscreen=True) as terrain:
        kind = "a GPU" if terrain.hardware else "a software renderer"
        print(f"{terrain.renderer}, {kind}; {os.cpu_count()} cores; {platform.system()};", end=" ")
    print(f"Python {platform.python_version()}\n")
    print("|", " | ".join(name.title() for name in Row._fields), "|\n|---|--:|---|--:|--:|")
    for group in options.only:
        for row in GROUPS[group](scale):
            print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
