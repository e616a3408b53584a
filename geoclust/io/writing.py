from .geopackage import write_layers


def write_result(path, layers, settings):
    write_layers(path, layers)
