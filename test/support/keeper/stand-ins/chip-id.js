export default "de:ad:be:ef";
