-- One row is a load, with its time and whether it has been retracted.
select
    loads.*,
    arrival.refreshed_at as loaded_at,
    retraction.refreshed_at as retracted_at
from store.loads
left join store.refreshes as arrival on loads.refresh_id = arrival.refresh_id
left join store.refreshes as retraction on loads.load_id = retraction.retracted_load_id
