# A cluster file for SLURM: sweep run CONFIG -o CUBE --cluster slurm.yaml
# See the job script first: sweep plan CONFIG --cluster slurm.yaml
system: slurm
jobs: 4                           # how many to submit
# All other keys go to dask-jobqueue's SLURMCluster.
cores: 16                         # of one job
memory: 8 GB                      # allow 150 MB a core, and 1 GB more
walltime: "01:00:00"              # keep the quotes
queue: normal
# account: my-project
# interface: ib0                  # the network on which workers reach this machine
# job_script_prologue: [module load python]
