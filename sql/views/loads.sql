select * replace (if(retracted_at is null, status, 'retracted') as status)
from store.dated_loads
order by load_id
