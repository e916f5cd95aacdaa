"""Ray casting (Appel, 1968): follow each pixel's ray to the nearest surface.

The seven methods give one picture. They differ in how they search for the hit, one to a file:

    plain  bounds  bvh  grid  octree  kd  bsp

The rest is shared. Start with `plain`, then `rays`, which says how sixteen are cast at once.

    driver, explain           a frame, batch by batch; what a step shows
    rays, primitives          what is cast, and what it is cast at
    hits, triangle, quadric   the intersection tests
    shading, shadows, nearest what a hit looks like, and which polygon it counts as
    tree, overlap             building any of the trees; which cells a primitive is in
    hierarchy, planes         where the surface-area heuristic splits
    search, stack             what a method supplies; the nodes that a walk comes back to
"""
