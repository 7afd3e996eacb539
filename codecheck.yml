---
# The outputs that `make paper` recreates. No CODECHECK has been carried out yet.
version: https://codecheck.org.uk/spec/config/1.0/
paper:
  title: A replication of Empirical Fourier Decomposition
  authors:
    - name: The efd-paper developers
  reference: ARTICLE.md
manifest:
  - file: ARTICLE.md
    comment: The article, filled from the results below
  - file: figures/fig06.png
    comment: Fig. 6. Segments of Sig1
  - file: figures/fig07.png
    comment: Fig. 7. Segments of Sig2
  - file: figures/fig08.png
    comment: Fig. 8. Sig3 and its components
  - file: figures/fig09.png
    comment: Fig. 9. Sig3 by the six methods
  - file: figures/fig10.png
    comment: Fig. 10. Sig4 and its components
  - file: figures/fig11.png
    comment: Fig. 11. Sig4 by the six methods
  - file: figures/fig12.png
    comment: Fig. 12. Sig5 and its components
  - file: figures/fig13.png
    comment: Fig. 13. Sig5 by the six methods
  - file: figures/fig14.png
    comment: Fig. 14. The two-tone map
  - file: figures/fig15.png
    comment: Fig. 15. Time-frequency representations of Sig3
  - file: figures/filter_width.png
    comment: EWT's errors as its transitions narrow
  - file: figures/two_tone_theory.png
    comment: The two-tone map with the curves of the theory
  - file: figures/robustness_errors.png
    comment: The trials with random lengths, phases and noise
  - file: figures/end_effects.png
    comment: The end effect, with mirror extension and with linear prediction
  - file: figures/polar_motion.png
    comment: The annual mode of the Earth's polar motion
  - file: data/results/table2.md
    comment: Table 2. RMSE on Sig3, beside the published values
  - file: data/results/table3.md
    comment: Table 3. RMSE on Sig4, beside the published values
  - file: data/results/table4.md
    comment: Table 4. RMSE on Sig5, beside the published values
  - file: data/results/table5.md
    comment: Table 5. RMSE of the time-frequency representations, beside the published values
  - file: data/results/table6.md
    comment: Table 6. Timings, which differ in every run, beside the published values
  - file: data/results/comparison.csv
    comment: Each value of Tables 2-5, with its verdict
  - file: data/results/claims.csv
    comment: Each claim, with its quotation, verdict and evidence
  - file: data/results/two_tone_ties.csv
    comment: Fig. 14 under each rule for tied minima
  - file: data/results/perturbed_errors.csv
    comment: The trials, with the rivals as the paper ran them and tuned
