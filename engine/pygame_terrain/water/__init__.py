"""Rivers, lakes and live water, as plain functions of arrays, and the layer that holds them.

Nothing here is imported until some land has water. What decides where a river runs uses only
arithmetic that every processor rounds alike: no powers, logarithms or matrix products.
"""
