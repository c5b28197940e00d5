select
    refreshes.*,
    (
        select count(*)
        from store.loads
        where loads.refresh_id = refreshes.refresh_id
    ) as files
from store.refreshes
order by refreshes.refresh_id
