# conda env create -f environment.yml && conda activate efd-paper && make paper VENV=active
# requirements.txt pins every package; the ones that the results depend on are repeated here.
name: efd-paper
channels:
  - conda-forge
dependencies:
  - python=3.11
  - make
  - pip
  - pip:
      - astropy-iers-data==0.2026.12.14.0.39.43
      - emd-signal==1.10.0
      - matplotlib==3.11.2
      - nbval==0.11.0
      - numpy==2.4.6
      - pandas==3.1.2
      - papermill==2.7.0
      - scipy==1.17.1
      - statsmodels==0.15.0
      - -r requirements.txt
      - -e .
