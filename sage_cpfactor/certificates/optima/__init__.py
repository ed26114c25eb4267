"""The certificate of an optimum, and its ``statements`` in words. It may import what ``certificates`` may."""
