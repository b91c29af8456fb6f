"""Study -> blocks -> Dask -> cube."""
