"""Do cases cluster, anywhere on the map?"""
