select *
from store.current_yields
