from .data.life import LifeData as LifeData
from .errors import DataError as DataError
