from support.samples import analyse

__all__ = ["analyse"]
