# A cluster file for PBS: sweep run CONFIG -o CUBE --cluster pbs.yaml
# See the job script first: sweep plan CONFIG --cluster pbs.yaml
system: pbs
jobs: 4                           # how many to submit
# All other keys go to dask-jobqueue's PBSCluster.
cores: 16                         # of one job
memory: 8 GB                      # allow 150 MB a core, and 1 GB more
walltime: "01:00:00"              # keep the quotes
queue: workq
# resource_spec: select=1:ncpus=16:mem=8GB
# account: my-project
# interface: ib0                  # the network on which workers reach this machine
# job_script_prologue: [module load python]
