"""After Galinier and Hao, "Hybrid Evolutionary Algorithms for Graph Coloring".

The parents take turns to hand down their largest class of vertices that have no color yet.
"""

from numpy import ndarray, zeros

from csplab import PopulationView as View
from csplab import variant


def partition(view: View, first: ndarray, second: ndarray, child: ndarray, params: object) -> None:
    colors, vertices = view.size(0), view.variables
    child[:] = -1
    for color in range(colors):
        parent, sizes = second if color % 2 else first, zeros(colors)
        for vertex in range(vertices):
            sizes[parent[vertex]] += child[vertex] < 0
        largest = sizes.argmax()
        for vertex in range(vertices):
            if child[vertex] < 0 and parent[vertex] == largest:
                child[vertex] = color
    for vertex in range(vertices):
        if child[vertex] < 0:
            child[vertex] = view.random_below(colors)


GPX = variant("evolution", name="gpx", crossover=partition, takes="coloring")
