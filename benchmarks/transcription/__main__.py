from benchmarks.transcription import main

main()
